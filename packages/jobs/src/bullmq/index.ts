export { bullmq, type BullMqOptions } from "./redis.js";
