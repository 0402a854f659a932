export const BYTES = "application/octet-stream";
export const FORM = "application/x-www-form-urlencoded";
export const JSON_TYPE = "application/json";
export const MULTIPART = "multipart/form-data";
export const PROBLEM = "application/problem+json";
