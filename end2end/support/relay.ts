// A proxy on loopback between one browser and one server. It can be cut, and can hold streams back as some proxies do.

import { once } from "node:events";
import { createServer, request, type Server } from "node:http";
import type { AddressInfo } from "node:net";

export class Relay {
  url = "";
  holdsStreamsBack = false;
  /** The path of each request so far. */
  readonly paths: string[] = [];
  private isCut = false;
  private readonly server: Server;

  private constructor(target: string) {
    this.server = createServer((asked, answer) => {
      if (this.isCut) return void answer.destroy();
      this.paths.push(asked.url ?? "");
      const { method, headers } = asked;
      const onward = request(`${target}${asked.url}`, { method, headers, agent: false }, (response) => {
        if (this.holdsStreamsBack && response.headers["content-type"] === "text/event-stream") return;
        response.on("error", () => answer.destroy());
        response.pipe(answer.writeHead(response.statusCode ?? 502, response.headers));
      });
      answer.on("close", () => onward.destroy());
      asked.pipe(onward.on("error", () => answer.destroy()));
    });
  }

  static async start(target: string): Promise<Relay> {
    const relay = new Relay(target);
    await once(relay.server.listen(0, "127.0.0.1"), "listening");
    relay.url = `http://127.0.0.1:${(relay.server.address() as AddressInfo).port}`;
    return relay;
  }

  cut(): void {
    this.isCut = true;
    this.server.closeAllConnections();
  }

  mend(): void {
    this.isCut = false;
  }

  stop(): void {
    this.cut();
    this.server.close();
  }
}
