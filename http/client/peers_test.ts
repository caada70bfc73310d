// The client against programs that are not ours.
import assert from "node:assert/strict";
import { pipe, testWith } from "../../tests/harness/programs.ts";
import { certificates, daemon, freePort, rawServer, site } from "../../tests/harness/sites.ts";
import { HttpClient, readRanges } from "../mod.ts";

const TRANSPORTS = [{}, { connect: 20 }];

async function text(url: string, options) {
  using client = new HttpClient({ retries: 0, ...options });
  return await (await client.get(url)).text();
}

testWith(["nginx", "openssl"], "nginx: ranges, gzip, and a client certificate", async () => {
  using pki = await certificates();
  const port = freePort();
  const url = `https://127.0.0.1:${port}/a.txt`;
  const content = "0123456789".repeat(100);
  pki.write("a.txt", content);
  pki.write(
    "nginx.conf",
    `daemon off; master_process off; pid nginx.pid; events {}
    http { access_log off; ${
      ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map((kind) => `${kind}_temp_path tmp;`)
        .join(" ")
    }
      server { listen 127.0.0.1:${port} ssl; root .; gzip on; gzip_types *; ssl_certificate server.pem;
        ssl_certificate_key server.key; ssl_client_certificate ca.pem; ssl_verify_client on; } }`,
  );
  await using _nginx = await daemon(
    "nginx",
    ["-p", pki.root, "-c", "nginx.conf", "-e", "stderr"],
    port,
  );
  for (const timeout of TRANSPORTS) {
    assert.match(await text(url, { timeout, tls: { ca: pki.ca } }), /No required SSL certificate/);
    using client = new HttpClient({ timeout, tls: { ca: pki.ca, ...pki.client } });
    const whole = await client.get(url);
    assert.deepEqual([whole.headers.get("content-encoding"), await whole.text()], [
      "gzip",
      content,
    ]);
    for (
      const [ranges, expected] of [[[[2, 4]], ["2:234"]], [[[0, 1], [995], [-2]], [
        "0:01",
        "995:56789",
        "998:89",
      ]]]
    ) {
      const parts = await readRanges(await client.get(url, { ranges }));
      assert.deepEqual(
        parts.map(({ start, data }) => `${start}:${new TextDecoder().decode(data)}`),
        expected,
      );
    }
  }
});

testWith(
  ["openssl"],
  "TLS is verified unless that is turned off, in whole or in part",
  async () => {
    using pki = await certificates();
    await using right = site({ "/": "ok" }, pki.server);
    await using misnamed = site({ "/": "ok" }, pki.other);
    for (const timeout of TRANSPORTS) {
      for (
        const [server, tls, isAccepted] of [
          [right, undefined, false],
          [right, { ca: pki.ca }, true],
          [right, { verifyHostname: false }, false],
          [misnamed, { ca: pki.ca }, false],
          [misnamed, { ca: pki.ca, verifyHostname: false }, true],
          [misnamed, { verifyCertificate: false }, true],
        ]
      ) {
        assert.equal(
          await text(server.url, { tls, timeout }).catch((error) => error.code),
          isAccepted ? "ok" : "tls",
          JSON.stringify([timeout, Object.keys(tls ?? {})]),
        );
      }
    }
  },
);

for (const [scheme, helper] of [["basic", "basic_ncsa_auth"], ["digest", "digest_file_auth"]]) {
  testWith(
    ["squid", "openssl"],
    `squid: ${scheme} credentials, for plain requests and for tunnels`,
    async () => {
      using pki = await certificates();
      await using plain = site({ "/": "ok" });
      await using secure = site({ "/": "ok" }, pki.server);
      const port = freePort();
      const proxy = `http://127.0.0.1:${port}`;
      const digest = scheme === "digest";
      const hash = new TextDecoder().decode(await pipe("openssl", "passwd -apr1 pw"));
      pki.write("users", digest ? "ann:pw\n" : `ann:${hash}`);
      pki.write(
        "squid.conf",
        [
          `http_port 127.0.0.1:${port}`,
          `auth_param ${scheme} program /usr/lib/squid/${helper} ${pki.path("users")}`,
          `auth_param ${scheme} realm test`,
          ...[
            "acl known proxy_auth REQUIRED",
            "http_access allow known",
            "cache deny all",
            "visible_hostname localhost",
            "dns_nameservers 127.0.0.1",
          ],
          ...[
            "pid_filename none",
            "access_log none",
            "cache_log /dev/null",
            "netdb_filename none",
            "pinger_enable off",
            "shutdown_lifetime 0 seconds",
          ],
        ].join("\n"),
      );
      // Started by root, squid runs as another user.
      Deno.chmodSync(pki.root, 0o755);
      await using squid = await daemon("squid", [
        "-N",
        "-n",
        `test${port}`,
        "-f",
        pki.path("squid.conf"),
      ], port);
      for (const timeout of TRANSPORTS) {
        for (const { url, requests } of [plain, secure]) {
          const as = (password: string) =>
            text(url, {
              timeout,
              proxy,
              proxyAuth: { username: "ann", password, digest },
              tls: { ca: pki.ca },
            });
          assert.equal(await as("pw"), "ok");
          assert.equal(requests.at(-1).headers.get("proxy-authorization"), null);
          await assert.rejects(as("wrong"), { code: "proxy" });
        }
        assert.match(plain.requests.at(-1).headers.get("via"), /squid/);
      }
      await squid.kill("SIGTERM");
    },
  );
}

Deno.test("a proxy gets a Bearer token, and one that is down has its own code", async () => {
  let head = "";
  using proxy = rawServer(async (connection) => {
    const buffer = new Uint8Array(4096);
    head = new TextDecoder().decode(buffer.subarray(0, await connection.read(buffer)));
    await connection.write(
      new TextEncoder().encode("HTTP/1.1 200 OK\r\ncontent-length: 2\r\n\r\nok"),
    );
  });
  assert.equal(
    await text("http://localhost:1234/a", { proxy: proxy.url, proxyAuth: { token: "t" } }),
    "ok",
  );
  assert.match(head, /^GET http:\/\/localhost:1234\/a .*proxy-authorization: Bearer t\r/is);
  for (const timeout of TRANSPORTS) {
    await assert.rejects(text(proxy.url, { timeout, proxy: `127.0.0.1:${freePort()}` }), {
      code: "proxy",
    });
  }
});

testWith(["microsocks"], "a SOCKS5 proxy carries requests, with its password", async () => {
  const port = freePort();
  const flags = ["-i", "127.0.0.1", "-p", port, "-u", "user", "-P", "secret"];
  await using _proxy = await daemon("microsocks", flags, port);
  await using server = site({ "/": "by SOCKS" });
  // A connect time-out needs our own sockets, in Deno too.
  for (const timeout of [{}, { connect: 20 }]) {
    using client = new HttpClient({ proxy: `socks5://user:secret@127.0.0.1:${port}`, timeout });
    assert.equal(await (await client.get(server.url)).text(), "by SOCKS");
    using refused = new HttpClient({ proxy: `socks5://user:wrong@127.0.0.1:${port}`, timeout });
    await assert.rejects(refused.get(server.url), { name: "HttpError" });
  }
  assert.equal(server.requests.length, 2);
});
