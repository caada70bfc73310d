// A server to load: deno run -A hello_server.ts <bare | picture | hono | ours | ours-100> <port>
const [kind, port] = Deno.args;
const address = { hostname: "127.0.0.1", port: Number(port) };
const hello = () => new Response("Hello, world");

if (kind === "bare") Deno.serve(address, hello);
else if (kind === "picture") {
  const picture = new Uint8Array(200e3);
  Deno.serve(address, () => new Response(picture));
} else if (kind === "hono") {
  const { Hono } = await import("npm:hono@5.0.3");
  Deno.serve(address, new Hono().get("/", (context) => context.text("Hello, world")).fetch);
} else {
  const { listen, Router } = await import("../http/mod.ts");
  const router = new Router();
  for (let i = 0; kind === "ours-100" && i < 99; i++) {
    router.get(i % 2 ? `/page${i}` : `/api/items${i}/:id`, hello);
  }
  await listen(router.get("/", hello).fetch, address);
}
