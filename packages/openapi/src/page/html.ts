import { SCRIPT, STYLES } from "./assets.js";

const escape = (text: string): string => text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);

/** URLs as the browser must ask for them. */
export interface Links {
  readonly document: string;
  /** Where the API's paths start. */
  readonly root: string;
  readonly start: string;
  /** The folder of Swagger UI's files. */
  readonly assets: string;
}

function frame(title: string, head: string, body: string): string {
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${escape(title)}</title>
<link rel="icon" href="data:,">
${head}
</head>
<body>
${body}
</body>
</html>
`;
}

export function swaggerPage(title: string, { document, root, start, assets }: Links): string {
  return frame(
    title,
    `<link rel="stylesheet" href="${escape(assets)}/${STYLES}">`,
    `<div id="swagger-ui" data-document="${escape(document)}" data-root="${escape(root)}"></div>
<script src="${escape(assets)}/${SCRIPT}"></script>
<script src="${escape(start)}"></script>`,
  );
}

export function missingPage(title: string, { document }: Links): string {
  return frame(
    title,
    "",
    `<h1>${escape(title)}</h1>
<p>This page needs Swagger UI, which is not installed. Run <code>npm install swagger-ui-dist</code> and restart,
or give <code>docs()</code> an <code>assetsUrl</code> to load it from.</p>
<p>The <a href="${escape(document)}">OpenAPI document</a> is served all the same.</p>`,
  );
}

/** The patterns that `beforeTrim` in schema/constraints.ts writes for the least and the most of a length. */
const AT_LEAST = /^\\S(\[\\s\\S]\{\d+,}\\S)?$/;
const AT_MOST = /^\^\\s\*\(\\S\[\\s\\S]\{0,(\d+)}\)\?\\s\*\$$/;

/** Starts Swagger UI. It is a file of its own because a Content-Security-Policy, such as helmet's, forbids inline scripts. */
export const START_SCRIPT = `const node = document.getElementById("swagger-ui");
const absolute = (url) => new URL(url, location.href).href;

// Only the browser knows the mount path, stage or proxy prefix that the API is reached under.
const withServer = (spec) =>
  spec.servers?.length ? spec : { ...spec, servers: [{ url: absolute(node.dataset.root).replace(/\\/$/, "") }] };

// Only a pattern can say exactly how long a text may be once it is trimmed. A reader is better served by the number.
function withPlainLengths(_key, schema) {
  if (schema?.type !== "string") return schema;
  for (const part of [schema, ...(schema.allOf ?? [])]) {
    const most = ${AT_MOST}.exec(part.pattern);
    if (most) schema.maxLength = Math.min(schema.maxLength ?? Infinity, Number(most[1]) + 1);
    if (most || (schema.minLength && ${AT_LEAST}.test(part.pattern))) delete part.pattern;
  }
  const allOf = schema.allOf?.filter((part) => Object.keys(part).join() !== "type");
  return { ...schema, allOf: allOf?.length ? allOf : undefined };
}
const forReaders = (spec) => withServer(JSON.parse(JSON.stringify(spec, withPlainLengths)));

// Descriptions are Markdown, in which HTML is shown as it was written.
const asText = (source) => source.replace(/(\`+)[^]*?\\1|</g, (match) => (match === "<" ? "&lt;" : match));
const textOnly = (Markdown, { React }) => (props) =>
  React.createElement(Markdown, { ...props, source: typeof props.source === "string" ? asText(props.source) : "" });

const plugin = () => ({
  wrapComponents: { Markdown: textOnly },
  statePlugins: { spec: { wrapActions: { updateJsonSpec: (update) => (spec) => update(forReaders(spec)) } } },
});

if (typeof SwaggerUIBundle === "undefined") {
  node.textContent = "Swagger UI did not load from " + node.nextElementSibling.src + ". Check the assetsUrl option.";
} else {
  const url = absolute(node.dataset.document);
  SwaggerUIBundle({ domNode: node, url, deepLinking: true, validatorUrl: null, plugins: [plugin] });
}
`;
