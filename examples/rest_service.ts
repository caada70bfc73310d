// A JSON service with token auth, started in the background, and a client that uses it.
//   deno run -N examples/rest_service.ts
import {
  bearerGuard,
  type Context,
  HttpClient,
  HttpError,
  listen,
  readJson,
  Router,
} from "../http/mod.ts";

const token = crypto.randomUUID();
const notes = new Map<string, string>();
let lastId = 0;

function knownId({ params: { id } }: Context): string {
  if (!notes.has(id)) throw new HttpError("status", "there is no such note", { status: 404 });
  return id;
}

async function save(id: string, request: Request, status: number): Promise<Response> {
  const { text } = Object(await readJson(request));
  if (typeof text !== "string") {
    throw new HttpError("status", "text must be a string", { status: 422 });
  }
  notes.set(id, text);
  return Response.json({ id, text }, { status });
}

const router = new Router()
  .beforeHandler(bearerGuard(token))
  .post("/notes", (request) => save(String(++lastId), request, 201))
  .get(
    "/notes/:id",
    (_, context) => Response.json({ id: context.params.id, text: notes.get(knownId(context)) }),
  )
  .put("/notes/:id", (request, context) => save(knownId(context), request, 200))
  .delete("/notes/:id", (_, context) => {
    notes.delete(knownId(context));
    return new Response(null, { status: 204 });
  });

await using server = await listen(router.fetch);
using client = new HttpClient({ baseUrl: server.url, auth: { token } });

async function show(step: string, request: Promise<Response>): Promise<void> {
  const response = await request;
  console.log(`${step}: ${response.status} ${await response.text()}`.trim());
}

await show("create", client.post("/notes", { json: { text: "Buy film" } }));
await show("update", client.put("/notes/1", { json: { text: "Buy more film" } }));
await show("read", client.get("/notes/1"));
await show("wrong token", client.get("/notes/1", { auth: { token: "guess" } }));
await show("delete", client.delete("/notes/1"));
await show("read again", client.get("/notes/1"));
