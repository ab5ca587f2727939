// The client's side of telnet. It knows nothing of sockets or of the page.

const [IAC, DONT, DO, WONT, WILL, SB, GO_AHEAD, SE, END_OF_RECORD] = [255, 254, 253, 252, 251, 250, 249, 240, 239];
const [ECHO, TTYPE, EOR, NAWS, GMCP] = [1, 24, 25, 31, 201];

/** The MTTS bits say ANSI, UTF-8, 256 colours and true colour. */
const TERMINAL_TYPES = ["MUDLARK-WEB", "ANSI-TRUECOLOR", `MTTS ${1 | 4 | 8 | 256}`];
const GMCP_MODULES = ["Char 1", "Room 1", "Comm.Channel 1"];
const LONGEST_SUBNEGOTIATION = 65536;

const encoder = new TextEncoder();

/**
 * @typedef {object} TelnetEvents
 * @property {(text: string) => void} text
 * @property {() => void} prompt The text since the last line end is a prompt.
 * @property {(hidden: boolean) => void} hideInput
 * @property {(name: string, value: unknown) => void} gmcp The name is in lower case.
 */

export class Telnet {
  #send;
  #events;
  #decoder = new TextDecoder();
  /** @type {"data" | "command" | "option" | "payload" | "payload command"} */
  #state = "data";
  #verb = 0;
  /** @type {number[]} */
  #text = [];
  /** @type {number[]} */
  #payload = [];
  /** @type {Set<number>} */
  #ours = new Set();
  /** @type {Set<number>} */
  #theirs = new Set();
  #typesSent = 0;
  #size = { columns: 80, rows: 24 };

  /**
   * @param {(bytes: Uint8Array<ArrayBuffer>) => void} send
   * @param {TelnetEvents} events
   */
  constructor(send, events) {
    this.#send = send;
    this.#events = events;
  }

  /** @param {Uint8Array} bytes */
  receive(bytes) {
    for (const byte of bytes) this.#step(byte);
    this.#flushText();
  }

  /** @param {string} line */
  sendLine(line) {
    // UTF-8 never holds the byte 255, so there is nothing to double.
    this.#send(encoder.encode(`${line}\r\n`));
  }

  /** @param {{columns: number, rows: number}} size */
  resize(size) {
    if (size.columns === this.#size.columns && size.rows === this.#size.rows) return;
    this.#size = size;
    if (this.#ours.has(NAWS)) this.#sendSize();
  }

  /** @param {number} byte */
  #step(byte) {
    const state = this.#state;
    this.#state = "data";
    if (state === "option") {
      this.#negotiate(this.#verb, byte);
    } else if (state === "command") {
      this.#command(byte);
    } else if (state === "data") {
      if (byte === IAC) this.#state = "command";
      else this.#text.push(byte);
    } else if (state === "payload" && byte === IAC) {
      this.#state = "payload command";
    } else if (state === "payload command" && byte === SE) {
      this.#subnegotiate();
    } else {
      this.#state = "payload";
      if (this.#payload.length < LONGEST_SUBNEGOTIATION) this.#payload.push(byte);
    }
  }

  /** @param {number} command */
  #command(command) {
    this.#flushText();
    if (command === IAC) {
      this.#text.push(IAC);
    } else if (command >= WILL) {
      this.#verb = command;
      this.#state = "option";
    } else if (command === SB) {
      this.#state = "payload";
    } else if (command === END_OF_RECORD || command === GO_AHEAD) {
      this.#events.prompt();
    }
  }

  #flushText() {
    const text = this.#decoder.decode(Uint8Array.from(this.#text.splice(0)), { stream: true });
    if (text) this.#events.text(text);
  }

  /**
   * @param {number} verb
   * @param {number} option
   */
  #negotiate(verb, option) {
    const isOurs = verb === DO || verb === DONT;
    const enabled = isOurs ? this.#ours : this.#theirs;
    const wanted = verb === DO || verb === WILL;
    if (wanted === enabled.has(option)) return;
    const agreed = wanted && (isOurs ? [TTYPE, NAWS] : [ECHO, EOR, GMCP]).includes(option);
    if (agreed) enabled.add(option);
    else enabled.delete(option);
    const [yes, no] = isOurs ? [WILL, WONT] : [DO, DONT];
    this.#send(Uint8Array.of(IAC, agreed ? yes : no, option));

    if (option === ECHO && !isOurs) this.#events.hideInput(agreed);
    if (option === NAWS && agreed) this.#sendSize();
    if (option === GMCP && agreed) {
      this.#sendPayload(GMCP, encoder.encode('Core.Hello {"client":"Mudlark web","version":"1"}'));
      this.#sendPayload(GMCP, encoder.encode(`Core.Supports.Set ${JSON.stringify(GMCP_MODULES)}`));
    }
  }

  #subnegotiate() {
    const [option, ...payload] = this.#payload.splice(0);
    if (option === TTYPE) {
      const type = TERMINAL_TYPES[Math.min(this.#typesSent++, TERMINAL_TYPES.length - 1)];
      this.#sendPayload(TTYPE, encoder.encode(`\0${type}`));
    } else if (option === GMCP) {
      const message = new TextDecoder().decode(Uint8Array.from(payload));
      const [name] = message.split(" ", 1);
      this.#events.gmcp(name.toLowerCase(), parseOrNull(message.slice(name.length)));
    }
  }

  #sendSize() {
    const { columns, rows } = this.#size;
    this.#sendPayload(NAWS, Uint8Array.of(columns >> 8, columns, rows >> 8, rows));
  }

  /**
   * @param {number} option
   * @param {Uint8Array} payload
   */
  #sendPayload(option, payload) {
    const doubled = [...payload].flatMap((byte) => (byte === IAC ? [IAC, IAC] : [byte]));
    this.#send(Uint8Array.of(IAC, SB, option, ...doubled, IAC, SE));
  }
}

/**
 * @param {string} json
 * @returns {unknown}
 */
function parseOrNull(json) {
  try {
    return JSON.parse(json);
  } catch {
    return null;
  }
}

/**
 * The fields of a GMCP value. A script can send anything, so what is not a record has none.
 * @param {unknown} value
 * @returns {Record<string, unknown>}
 */
export function fieldsOf(value) {
  return typeof value === "object" ? { ...value } : {};
}
