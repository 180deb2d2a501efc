// An OpenID provider on loopback. Whatever is typed as the login is the address that it asserts.

import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import Provider from "oidc-provider";

export const CLIENT = { "Client id": "wardroom", "Client secret": "a secret for the tests" };

const FORM =
  '<link rel="icon" href="data:,"><main><h1>Provider</h1><form><label>Login <input name="login"></label><button>Go on</button></form></main>';

/** Returns its issuer URL, and a function that stops it. */
export async function startProvider(redirect: string): Promise<[string, () => void]> {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const issuer = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const provider = new Provider(issuer, {
    clients: [
      { client_id: CLIENT["Client id"], client_secret: CLIENT["Client secret"], redirect_uris: [redirect] },
    ],
    claims: { email: ["email", "email_verified"] },
    cookies: { keys: [issuer] },
    pkce: { required: () => true },
    features: { devInteractions: { enabled: false } },
    findAccount: (_, id) => ({ accountId: id, claims: () => ({ sub: id, email: id, email_verified: true }) }),
  });
  const answer = provider.callback();
  server.on("request", async (request, response) => {
    const url = new URL(request.url ?? "", issuer);
    const accountId = url.searchParams.get("login");
    if (!url.pathname.startsWith("/interaction/")) return answer(request, response);
    if (!accountId) return response.setHeader("content-type", "text/html").end(FORM);
    const grant = new provider.Grant({ accountId, clientId: CLIENT["Client id"] });
    grant.addOIDCScope("openid email");
    await provider.interactionFinished(request, response, {
      login: { accountId },
      consent: { grantId: await grant.save() },
    });
  });
  return [issuer, () => void server.close().closeAllConnections()];
}
