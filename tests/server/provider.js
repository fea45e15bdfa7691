// node provider.js REDIRECT_URI prints the issuer, and serves until it is stopped.
// Its own forms take any password. "ann" is ann@example.com, and so is "ann+2", another subject.
import { createServer } from "node:http";
import Provider from "oidc-provider";

const server = createServer().listen(0, "127.0.0.1", () => {
  const issuer = `http://127.0.0.1:${server.address().port}`;
  const provider = new Provider(issuer, {
    clients: [
      { client_id: "ratelevel", client_secret: "for tests", redirect_uris: [process.argv[2]] },
    ],
    claims: { email: ["email", "email_verified"], profile: ["preferred_username"] },
    cookies: { keys: ["for tests"] },
    pkce: { required: () => true },
    findAccount: (_context, sub) => ({
      accountId: sub,
      claims: () => ({
        sub,
        email: `${sub.split("+")[0]}@example.com`,
        email_verified: !sub.endsWith("+unverified"),
        preferred_username: sub,
      }),
    }),
  });
  server.on("request", provider.callback());
  console.log(issuer);
});
