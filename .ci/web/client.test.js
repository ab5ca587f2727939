// The parts of the browser client that need no page: its two parsers, and its rules for reconnecting.

import assert from "node:assert/strict";
import { test } from "node:test";

import { AnsiReader } from "../../server/gateway/client/ansi.js";
import { Connection } from "../../server/gateway/client/connection.js";
import { Telnet } from "../../server/gateway/client/telnet.js";

/** Seeded strings made of the given pieces. */
function* mixtures(pieces) {
  let state = 854;
  const below = (bound) => (state = (state * 48271) % 2147483647) % bound;
  for (let round = 0; round < 300; round++) yield Array.from({ length: 30 }, () => pieces[below(pieces.length)]).join("");
}

/** Feeds packets, written as Latin-1 strings, to a new client. */
function converse(packets, size = { columns: 80, rows: 24 }) {
  const result = { sent: "", heard: "" };
  const telnet = new Telnet((bytes) => (result.sent += Buffer.from(bytes).toString("latin1")), {
    text: (text) => (result.heard += text),
    prompt: () => (result.heard += "<prompt>"),
    hideInput: (hidden) => (result.heard += `<hide ${hidden}>`),
    gmcp: (name, value) => (result.heard += `<${name} ${JSON.stringify(value)}>`),
  });
  telnet.resize(size);
  for (const packet of packets) telnet.receive(Buffer.from(packet, "latin1"));
  return result;
}

test("telnet events come in order, and bad JSON is null", () => {
  const { heard } = converse(["\xff\xfb\x01caf\xc3\xa9\xff\xef\xff\xfa\xc9A.B [1]\xff\xf0\xff\xfa\xc9C {\xff\xf0\xff\xfc\x01"]);
  assert.equal(heard, "<hide true>café<prompt><a.b [1]><c null><hide false>");
});

test("options are answered once, compression is refused, and a size of 255 is doubled", () => {
  const { sent } = converse(["\xff\xfb\x56\xff\xfd\x1f\xff\xfd\x1f"], { columns: 255, rows: 256 });
  assert.equal(sent, "\xff\xfe\x56\xff\xfb\x1f\xff\xfa\x1f\0\xff\xff\x01\0\xff\xf0");
});

test("every split of telnet bytes gives the same events and replies", () => {
  const pieces = ["a", "\xd1\x8f", "\xff", "\xff\xef", "\xff\xfb", "\xff\xfd", "\x01", "\x18", "\xc9", "\xff\xfa", "\xff\xf0"];
  for (const bytes of mixtures(pieces)) assert.deepEqual(converse([...bytes]), converse([bytes]));
});

test("colours of every depth are read", () => {
  const runs = new AnsiReader().read("\x1b[1;91ma\x1b[38;5;208mb\x1b[22;38;2;1;2;3mc\x1b[m\x1b[2Jd\r\n");
  assert.deepEqual(
    runs.map(({ text, style }) => [text, style.color, style.bold]),
    [["a", "var(--ansi-9)", true], ["b", "rgb(255 135 0)", true], ["c", "rgb(1 2 3)", false], ["d\n", "", false]],
  );
});

test("every split of coloured text gives the same characters in the same styles", () => {
  const characters = (packets) => {
    const reader = new AnsiReader();
    return packets.flatMap((packet) => reader.read(packet)).flatMap((run) => [...run.text].map((c) => [c, run.style]));
  };
  for (const text of mixtures(["x", "\r\n", "\x1b", "\x1b[", "31", "38;5;", ";", "m", "\x1b[0m", "\x1b[4m"])) {
    assert.deepEqual(characters([...text]), characters([text]));
  }
});

test("the page returns by itself only after a restart, a shutdown or a drop, and not for ever", (context) => {
  context.mock.timers.enable({ apis: ["setTimeout"] });
  const socketsOpenedAfter = (goodbye) => {
    const sockets = [];
    globalThis.WebSocket = class extends EventTarget {
      constructor() {
        super();
        sockets.push(this);
      }
    };
    const connection = new Connection(new URL("ws://localhost/ws"), { closed() {} });
    connection.open();
    if (goodbye) connection.noteGoodbye(goodbye);
    for (const socket of sockets) {
      socket.dispatchEvent(new Event("close"));
      context.mock.timers.tick(60_000);
    }
    return sockets.length - 1;
  };
  assert.deepEqual(["restart", "shutdown", null].map(socketsOpenedAfter), [20, 20, 20]);
  assert.deepEqual(["quit", "kicked", "replaced", "idle", "other"].map(socketsOpenedAfter), [0, 0, 0, 0, 0]);
});
