// All that a multi-tenant app does for a request, but the token: it refuses other origins, sends security headers, sets a
// time limit, admits only a tenant's members, opens a unit of work, and lets a singleton read that unit from the context.
import { call } from "../calls.mjs";
import { eachResource, ROUTES, ROUTES_PER_RESOURCE } from "../domain.mjs";
import { callerAt, CALLERS } from "./signing.mjs";

const RESOURCES = ROUTES / ROUTES_PER_RESOURCE;
const TIMEOUT = 30_000;
const NOTE = { title: "Water the plants", priority: 2, tags: ["home", "weekly"] };

/** What `secureHeaders()` sends. The peers are set to send these and no others. */
const HEADERS = {
  "content-security-policy": "base-uri 'self';object-src 'none';frame-ancestors 'self'",
  "cross-origin-opener-policy": "same-origin-allow-popups",
  "cross-origin-resource-policy": "same-origin",
  "referrer-policy": "strict-origin-when-cross-origin",
  "strict-transport-security": "max-age=31536000",
  "x-content-type-options": "nosniff",
  "x-frame-options": "SAMEORIGIN",
};

const HELMET = JSON.stringify({
  contentSecurityPolicy: {
    useDefaults: false,
    directives: { defaultSrc: null, baseUri: ["'self'"], objectSrc: ["'none'"], frameAncestors: ["'self'"] },
  },
  crossOriginOpenerPolicy: { policy: HEADERS["cross-origin-opener-policy"] },
  referrerPolicy: { policy: HEADERS["referrer-policy"] },
  strictTransportSecurity: { includeSubDomains: false },
  originAgentCluster: false,
  xDnsPrefetchControl: false,
  xDownloadOptions: false,
  xPermittedCrossDomainPolicies: false,
  xXssProtection: false,
});

/** A caller belongs to the tenant with the last digit of the caller's name. */
const tenantOf = (caller) => `t${caller.at(-1)}`;

const shared = (decorator = "") => `
const isMember = (caller: string, tenant: string) => tenant === "t" + caller.at(-1);
let openUnits = 0;
${decorator}
class Unit {
  tenant = "";
  owner = "";
  begin(tenant: string, owner: string) { this.tenant = tenant; this.owner = owner; openUnits++; }
  end() { openUnits--; }
}`;

/** `secret` must not be sent, which shows that each side does strip it. */
const methods = (n, unit) => `
  async save(id: string, { title, priority, tags }) {
    const { tenant, owner } = ${unit};
    return { resource: ${n}, id, tenant, owner, title, priority, tags, secret: 7 };
  }
  find(id: string) { return this.save(id, STORED); }`;

const STORED = `const STORED = ${JSON.stringify(NOTE)};`;

const valibotSchema = (n) => `
const Note${n} = v.object({
  resource: v.number(), id: v.string(), tenant: v.string(), owner: v.string(),
  title: v.string(), priority: v.number(), tags: v.array(v.string()),
});`;

const diHttpResource = (n) => `${valibotSchema(n)}
@Injectable([current(Unit)])
class Notes${n} {
  constructor(private readonly unit: () => Unit) {}${methods(n, "this.unit()")}
}

@Controller({ prefix: "/notes${n}", deps: [Notes${n}] })
class NoteController${n} {
  constructor(private readonly notes: Notes${n}) {}

  @GET("/:id") @ResponseBody(Note${n})
  find({ params }: HttpRequest) { return this.notes.find(params.id); }

  @PUT("/:id") @RequestBody(Item${n}) @ResponseBody(Note${n})
  save({ params, body }: HttpRequest) { return this.notes.save(params.id, body); }
}`;

const diHttp = `
import { current } from "@di-http/core/ambient";
import { csrf, defineModule, ResponseBody, route, secureHeaders } from "@di-http/http";
${STORED}${shared('@Injectable({ lifetime: "scoped" })')}
${eachResource(ROUTES, diHttpResource)}

async function inUnit({ scope, request }, next) {
  const unit = scope.resolve(Unit);
  unit.begin(request.params.tenant, request.principal.id);
  try { await next(); } finally { unit.end(); }
}

options.timeout = ${TIMEOUT};
options.middleware = [secureHeaders({ contentSecurityPolicy: "${HEADERS["content-security-policy"]}" }), csrf()];
options.routes = [route({ method: "GET", path: "/units", handler: () => ({ openUnits }) })];
options.modules = [defineModule({
  name: "tenants",
  prefix: "/tenants/:tenant",
  controllers: [${eachResource(ROUTES, (n) => `NoteController${n},`)}],
  authorize: [({ principal, params }) => isMember(principal.id, params.tenant)],
  around: [inUnit],
})];`;

const fastifyResource = (n) => `
  class Notes${n} {${methods(n, 'requestContext.get("unit")')}
  }
  const notes${n} = new Notes${n}();
  const Note${n} = objectOf({
    resource: { type: "number" }, id: { type: "string" }, tenant: { type: "string" }, owner: { type: "string" },
    title: { type: "string" }, priority: { type: "number" }, tags: { type: "array", items: { type: "string" } },
  });
  tenants.get("/notes${n}/:id", { handlerTimeout, schema: { response: { 200: Note${n} } } },
    (request) => notes${n}.find(request.params.id));
  tenants.put("/notes${n}/:id", { handlerTimeout, schema: { body: Item${n}, response: { 200: Note${n} } } },
    (request) => notes${n}.save(request.params.id, request.body));`;

// Fastify's CSRF plugin works with a cookie and a token, which is more work than `csrf()` does, so a hook stands in for it.
const fastifyWith = (headers) => `
import { fastifyRequestContext, requestContext } from "@fastify/request-context";
${STORED}${shared()}
${headers}
await app.register(fastifyRequestContext);
app.addHook("onRequest", (request, reply, done) => {
  const site = request.headers["sec-fetch-site"];
  if (request.method === "GET" || !site || site === "same-origin" || site === "none") done();
  else reply.code(403).send({ error: "Another origin" });
});
app.get("/units", () => ({ openUnits }));

app.register(async (tenants) => {
  const handlerTimeout = ${TIMEOUT};
  const objectOf = (properties) => ({ type: "object", required: Object.keys(properties), properties });
  tenants.addHook("preHandler", ({ user, params }, reply, done) => {
    if (!isMember(user.sub, params.tenant)) return void reply.code(403).send({ error: "No member" });
    const unit = new Unit();
    unit.begin(params.tenant, user.sub);
    requestContext.set("unit", unit);
    done();
  });
  tenants.addHook("onSend", (request, reply, payload, done) => { requestContext.get("unit")?.end(); done(); });
  ${eachResource(ROUTES, fastifyResource)}
}, { prefix: "/tenants/:tenant" });`;

const nestResource = (n) => `${valibotSchema(n)}
@Injectable()
class Notes${n} {
  constructor(@Inject(ClsService) private readonly cls: ClsService) {}${methods(n, 'this.cls.get("unit")')}
}

@Controller("tenants/:tenant/notes${n}") @UseGuards(MemberGuard) @UseInterceptors(UnitInterceptor, serializer)
class NoteController${n} {
  constructor(@Inject(Notes${n}) private readonly notes: Notes${n}) {}

  @Get(":id") @SerializeOptions({ schema: Note${n} })
  find(@Param("id") id) { return this.notes.find(id); }

  @Put(":id") @SerializeOptions({ schema: Note${n} })
  save(@Param("id") id, @Body({ schema: Item${n}, pipes }) body) { return this.notes.save(id, body); }
}
controllers.push(NoteController${n});
providers.push(Notes${n});`;

const nest = `
import { SerializeOptions, StandardSchemaSerializerInterceptor, UseGuards, UseInterceptors } from "@nestjs/common";
import { Reflector } from "@nestjs/core";
import { ClsModule, ClsService } from "nestjs-cls";
import { finalize, timeout } from "rxjs";
${STORED}${shared()}
const serializer = new StandardSchemaSerializerInterceptor(new Reflector());

@Injectable()
class MemberGuard {
  canActivate(context) {
    const { user, params } = context.switchToHttp().getRequest();
    return isMember(user.sub, params.tenant);
  }
}

@Injectable()
class UnitInterceptor {
  constructor(@Inject(ClsService) private readonly cls: ClsService) {}

  intercept(context, next) {
    const { user, params } = context.switchToHttp().getRequest();
    const unit = new Unit();
    unit.begin(params.tenant, user.sub);
    this.cls.set("unit", unit);
    return next.handle().pipe(timeout(${TIMEOUT}), finalize(() => unit.end()));
  }
}

@Controller("units")
class UnitController {
  @Get() count() { return { openUnits }; }
}
${eachResource(ROUTES, nestResource)}
controllers.push(UnitController);
imports.push(ClsModule.forRoot({ global: true, middleware: { mount: true } }));
setUp.push((app) => app.useSecurityHeaders(${HELMET}).enableCsrfProtection());`;

const fromSite = (each, site) => ({ ...each, headers: { ...each.headers, "Sec-Fetch-Site": site } });

export const tenants = {
  name: "tenants",
  diHttp,
  fastify: fastifyWith(`
import helmet from "@fastify/helmet";
const helmetOptions = ${HELMET};
helmetOptions.contentSecurityPolicy.directives.defaultSrc = helmet.contentSecurityPolicy.dangerouslyDisableDefaultSrc;
await app.register(helmet, helmetOptions);`),
  nest,
  adapt: (each) => ({ ...fromSite(each, "same-origin"), answerHeaders: HEADERS }),
};

/** @fastify/helmet builds its middleware anew for each request. This is Fastify at its best: one hook sets the headers. */
export const tenantsWithoutHelmet = {
  name: "tenants-without-helmet",
  fastify: fastifyWith(`
const HEADERS = ${JSON.stringify(HEADERS)};
app.addHook("onRequest", (request, reply, done) => { reply.headers(HEADERS); done(); });`),
};

/** A call by each caller, to a note of the caller's own tenant. `method` is GET or PUT. */
export function noteCalls(method) {
  return Array.from({ length: CALLERS }, (_, at) => {
    const owner = callerAt(at);
    const note = { resource: at % RESOURCES, id: `${1000 + at}`, tenant: tenantOf(owner), owner, ...NOTE };
    const url = `/tenants/${note.tenant}/notes${note.resource}/${note.id}`;
    return call(method, url, method === "PUT" ? NOTE : undefined, 200, note);
  });
}

/** Calls that show each guard at work, and every unit ended. `signedIn` is a timed call, whose token they borrow. */
export function tenantChecks(signedIn) {
  const borrowing = (each) => ({ ...each, headers: signedIn.headers });
  return [
    borrowing(call("GET", "/tenants/other/notes0/1", undefined, 403)),
    fromSite(borrowing(call("PUT", signedIn.url, NOTE, 403)), "cross-site"),
    borrowing(call("PUT", signedIn.url, { ...NOTE, title: "" }, 400)),
    borrowing(call("GET", "/units", undefined, 200, { openUnits: 0 })),
  ];
}
