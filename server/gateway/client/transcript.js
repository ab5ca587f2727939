// The game's text: a bounded scrollback that follows new text only while the reader is at its end.

import { AnsiReader } from "./ansi.js";
import { byId, isScrolledToEnd, textElement } from "./dom.js";

const MOST_LINES = 3000;
const LINES_TRIMMED_AT_ONCE = 200;
/** The prompt of play, `<20/20 hp 10/10 mana> `, as opposed to a question. */
const STATUS_PROMPT = /^<.*> ?$/;

export class Transcript {
  #scroller = byId("scroller", HTMLElement);
  #lines = byId("lines", HTMLElement);
  #latest = byId("latest", HTMLButtonElement);
  #ansi = new AnsiReader();
  /** @type {HTMLElement | null} The last line, until it ends. */
  #openLine = null;
  #following = true;
  #lastScrollTop = 0;
  #isSettling = false;

  /** @param {(size: {columns: number, rows: number}) => void} onResize */
  constructor(onResize) {
    this.#scroller.addEventListener("scroll", () => this.#noticeScrolling());
    this.#latest.addEventListener("click", () => this.follow());
    new ResizeObserver(() => {
      if (this.#following) this.follow();
      onResize(this.size());
    }).observe(this.#scroller);
  }

  /** @returns {{columns: number, rows: number}} */
  size() {
    const ruler = byId("ruler", HTMLElement);
    const { width, height } = ruler.getBoundingClientRect();
    const columns = Math.floor((this.#lines.clientWidth * (ruler.textContent ?? "").length) / width);
    return { columns, rows: Math.floor(this.#scroller.clientHeight / height) };
  }

  /** @param {string} text With ANSI colours. */
  write(text) {
    this.#willChange();
    for (const run of this.#ansi.read(text)) {
      run.text.split("\n").forEach((piece, index) => {
        if (index > 0) this.#endLine();
        if (!piece) return;
        // The reply to a line that was typed ahead follows its prompt with no line end.
        if (this.#openLine?.className === "status-prompt") this.dropPrompt();
        this.#line().append(styled(piece, run.style));
      });
    }
  }

  /** @returns {string} The text that is waiting for an answer, if any. */
  prompt() {
    return this.#openLine?.textContent ?? "";
  }

  /** A status prompt follows every message, so a screen reader is spared it. The meters say the same. */
  markPrompt() {
    if (!STATUS_PROMPT.test(this.prompt())) return;
    this.#line().className = "status-prompt";
    this.#line().setAttribute("aria-hidden", "true");
  }

  dropPrompt() {
    this.#openLine?.remove();
    this.#openLine = null;
  }

  /** @param {string} command What the player sent, shown after the prompt. */
  echo(command) {
    this.#willChange();
    this.#line().append(textElement("span", command, "typed"));
    this.#openLine = null;
  }

  /** @param {string} text A word from the page itself, between two connections. */
  notice(text) {
    this.#willChange();
    if (this.#openLine) this.#endLine();
    this.#ansi = new AnsiReader();
    this.#lines.append(textElement("div", text, "notice"));
  }

  /** @param {number} pages Negative for up. */
  scrollByPages(pages) {
    this.#scroller.scrollTop += pages * this.#scroller.clientHeight * 0.85;
  }

  follow() {
    this.#scroller.scrollTop = this.#scroller.scrollHeight;
    this.#noticeScrolling();
  }

  #noticeScrolling() {
    const { scrollTop } = this.#scroller;
    if (isScrolledToEnd(this.#scroller)) this.#following = true;
    else if (scrollTop < this.#lastScrollTop) this.#following = false;
    this.#lastScrollTop = scrollTop;
    if (this.#following) this.#latest.hidden = true;
  }

  /** @returns {HTMLElement} */
  #line() {
    return (this.#openLine ??= this.#lines.appendChild(document.createElement("div")));
  }

  /** A status prompt that nobody answered is out of date, so it gives way to the next text. */
  #endLine() {
    if (this.#line().className === "status-prompt") this.dropPrompt();
    this.#openLine = null;
  }

  /** Lays the page out once for a whole message, however many pieces it has. */
  #willChange() {
    if (this.#isSettling) return;
    this.#isSettling = true;
    this.#noticeScrolling();
    queueMicrotask(() => {
      this.#isSettling = false;
      this.#trim();
      if (this.#following) this.follow();
      else this.#latest.hidden = false;
    });
  }

  #trim() {
    const excess = this.#lines.childElementCount - MOST_LINES;
    if (excess <= 0) return;
    const fromEnd = this.#scroller.scrollHeight - this.#scroller.scrollTop;
    for (let count = 0; count < excess + LINES_TRIMMED_AT_ONCE; count++) this.#lines.firstElementChild?.remove();
    this.#scroller.scrollTop = this.#scroller.scrollHeight - fromEnd;
  }
}

/**
 * @param {string} text
 * @param {import("./ansi.js").Style} style
 * @returns {Node}
 */
function styled(text, { color, bold, underline }) {
  if (!color && !bold && !underline) return document.createTextNode(text);
  const span = textElement("span", text);
  span.style.color = color;
  span.classList.toggle("bold", bold);
  span.classList.toggle("underline", underline);
  return span;
}
