// The input field, with its history. It becomes a password field when the server asks.

import { byId } from "./dom.js";

const MOST_REMEMBERED = 200;

export class CommandLine {
  #input = byId("command", HTMLInputElement);
  /** @type {string[]} Kept in memory only, since a password can be typed at the wrong moment. */
  #history = [];
  #position = 0;
  #draft = "";

  /** @param {(line: string, isSecret: boolean) => void} onSubmit */
  constructor(onSubmit) {
    byId("command-line", HTMLFormElement).addEventListener("submit", (event) => {
      event.preventDefault();
      const line = this.#input.value;
      this.#input.value = "";
      if (!this.isSecret()) this.#remember(line);
      onSubmit(line, this.isSecret());
    });
    this.#input.addEventListener("keydown", (event) => {
      const step = { ArrowUp: -1, ArrowDown: 1 }[event.key];
      if (!step || event.isComposing || this.isSecret()) return;
      event.preventDefault();
      this.#recall(step);
    });
    this.#input.addEventListener("paste", (event) => {
      const pasted = event.clipboardData?.getData("text") ?? "";
      if (!/[\r\n]/.test(pasted) || this.isSecret() || byId("send", HTMLButtonElement).disabled) return;
      event.preventDefault();
      const { value, selectionStart, selectionEnd } = this.#input;
      const lines = (value.slice(0, selectionStart ?? 0) + pasted + value.slice(selectionEnd ?? 0)).split(/\r\n|[\r\n]/);
      this.#input.value = lines.pop() ?? "";
      for (const line of lines) onSubmit(line, false);
    });
    this.setSecret(false);
  }

  focus() {
    this.#input.focus();
  }

  /** @param {boolean} isOnline While offline, what is typed waits in the field. */
  setOnline(isOnline) {
    byId("send", HTMLButtonElement).disabled = !isOnline;
  }

  /** @param {boolean} isSecret */
  setSecret(isSecret) {
    // Half a password must not come into view.
    if (this.isSecret() && !isSecret) this.#input.value = "";
    this.#input.type = isSecret ? "password" : "text";
    this.#input.autocomplete = isSecret ? "current-password" : "off";
    this.#input.placeholder = isSecret ? "Password" : "Type here";
    byId("command-label", HTMLElement).textContent = isSecret ? "Password" : "Command";
  }

  /** @returns {boolean} */
  isSecret() {
    return this.#input.type === "password";
  }

  /** @param {string} line */
  #remember(line) {
    if (line.trim() && line !== this.#history.at(-1)) this.#history = [...this.#history, line].slice(-MOST_REMEMBERED);
    this.#position = this.#history.length;
  }

  /** @param {number} step */
  #recall(step) {
    if (this.#position === this.#history.length) this.#draft = this.#input.value;
    this.#position = Math.max(0, Math.min(this.#position + step, this.#history.length));
    this.#input.value = this.#history[this.#position] ?? this.#draft;
  }
}
