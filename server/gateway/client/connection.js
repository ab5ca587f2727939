// The WebSocket, and when to open it again.

/** What each `Core.Goodbye` means to the player. */
const FAREWELLS = new Map([
  ["quit", "You have left the game."],
  ["kicked", "The game has disconnected you."],
  ["replaced", "Your character has logged in somewhere else."],
  ["idle", "You were idle for too long."],
  ["shutdown", "The game has shut down."],
  ["restart", "The game is restarting."],
]);
const REASONS_TO_RETURN = ["restart", "shutdown"];
const FIRST_DELAY_MS = 500;
const LONGEST_DELAY_MS = 20_000;
/** About five minutes' worth, after which a forgotten tab stops knocking. */
const MOST_ATTEMPTS = 20;
/** Well within the largest frame that the server takes. */
const FRAME_BYTES = 4096;

/**
 * @typedef {object} ConnectionEvents
 * @property {() => void} opened
 * @property {(bytes: Uint8Array) => void} received
 * @property {(ending: {reason: string, wasOpen: boolean, willRetry: boolean}) => void} closed
 */

export class Connection {
  #url;
  #events;
  /** @type {WebSocket | null} */
  #socket = null;
  /** @type {string | null} */
  #goodbye = null;
  #attempts = 0;
  /** @type {ReturnType<typeof setTimeout> | undefined} Set while a retry is waiting. */
  #timer;

  /**
   * @param {URL} url
   * @param {ConnectionEvents} events
   */
  constructor(url, events) {
    this.#url = url;
    this.#events = events;
  }

  open() {
    if (this.#socket) return;
    clearTimeout(this.#timer);
    this.#timer = undefined;
    let wasOpen = false;
    this.#socket = new WebSocket(this.#url);
    this.#socket.binaryType = "arraybuffer";
    this.#socket.addEventListener("open", () => {
      wasOpen = true;
      this.#events.opened();
    });
    this.#socket.addEventListener("message", (event) => this.#events.received(new Uint8Array(event.data)));
    this.#socket.addEventListener("close", () => this.#closed(wasOpen));
  }

  /** Cuts a wait short, for when the network or the player has come back. */
  hurry() {
    if (this.#timer !== undefined) this.open();
  }

  /** @param {Uint8Array<ArrayBuffer>} bytes */
  send(bytes) {
    if (this.#socket?.readyState !== WebSocket.OPEN) return;
    for (let start = 0; start < bytes.length; start += FRAME_BYTES) {
      this.#socket.send(bytes.subarray(start, start + FRAME_BYTES));
    }
  }

  /** An open socket is not yet a success: a full game opens it only to say no. */
  noteSuccess() {
    this.#attempts = 0;
  }

  /** @param {string} reason */
  noteGoodbye(reason) {
    this.#goodbye = reason;
  }

  /** @param {boolean} wasOpen */
  #closed(wasOpen) {
    const goodbye = this.#goodbye;
    this.#socket = this.#goodbye = null;
    const willRetry = (goodbye === null || REASONS_TO_RETURN.includes(goodbye)) && this.#attempts < MOST_ATTEMPTS;
    if (willRetry) {
      // The jitter spreads out the crowd that a restart sends away at one moment.
      const delay = Math.min(FIRST_DELAY_MS * 1.7 ** this.#attempts++, LONGEST_DELAY_MS) * (0.75 + Math.random() / 2);
      this.#timer = setTimeout(() => this.open(), delay);
    } else {
      this.#attempts = 0;
    }
    const silence = wasOpen ? "The connection was lost." : "The game cannot be reached.";
    const reason = goodbye === null ? silence : (FAREWELLS.get(goodbye) ?? "The game has closed the connection.");
    this.#events.closed({ reason, wasOpen, willRetry });
  }
}
