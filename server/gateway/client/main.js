// Joins the connection, the protocol and the parts of the page.

import { CommandLine } from "./command-line.js";
import { Connection } from "./connection.js";
import { byId } from "./dom.js";
import { Panels } from "./panels.js";
import { Telnet, fieldsOf } from "./telnet.js";
import { Transcript } from "./transcript.js";

/** @type {Telnet | null} Set while connected. */
let telnet = null;
/** @type {string | null} The one-time answer to `Name:` that the game gave before a restart. */
let resumeLine = null;

const transcript = new Transcript((size) => telnet?.resize(size));
const commandLine = new CommandLine(sendLine);
const panels = new Panels((command) => commandLine.isSecret() || sendLine(command, false));
const connection = new Connection(socketUrl(), { opened, received, closed });
const reconnectButton = byId("reconnect", HTMLButtonElement);

listenToThePage();
commandLine.setOnline(false);
connection.open();

/** @returns {URL} Relative to the page, so that it works under a proxy's sub-path. */
function socketUrl() {
  const url = new URL("ws", location.href);
  url.protocol = location.protocol === "https:" ? "wss:" : "ws:";
  return url;
}

function opened() {
  telnet = new Telnet((bytes) => connection.send(bytes), {
    text: (text) => transcript.write(text),
    prompt: answerOrMarkPrompt,
    hideInput: (hidden) => commandLine.setSecret(hidden),
    gmcp: receiveGmcp,
  });
  telnet.resize(transcript.size());
  showStatus("connected", "Connected");
  if (document.activeElement === reconnectButton) commandLine.focus();
  byId("offline", HTMLElement).hidden = true;
  commandLine.setOnline(true);
}

/** @param {Uint8Array} bytes */
function received(bytes) {
  telnet?.receive(bytes);
}

/** @param {{reason: string, wasOpen: boolean, willRetry: boolean}} ending */
function closed({ reason, wasOpen, willRetry }) {
  const offline = byId("offline", HTMLElement);
  telnet = null;
  commandLine.setSecret(false);
  commandLine.setOnline(false);
  panels.closeExits();
  // The transcript is what a screen reader announces, so it is told once and not at every attempt.
  if (wasOpen || offline.hidden) transcript.notice(reason);
  showStatus(willRetry ? "connecting" : "closed", willRetry ? "Reconnecting" : "Disconnected");
  byId("offline-reason", HTMLElement).textContent = willRetry ? `${reason} Trying again…` : reason;
  reconnectButton.textContent = willRetry ? "Try now" : "Reconnect";
  offline.hidden = false;
}

function answerOrMarkPrompt() {
  if (resumeLine && transcript.prompt().includes("Name:")) {
    transcript.dropPrompt();
    telnet?.sendLine(resumeLine);
    resumeLine = null;
  } else {
    transcript.markPrompt();
  }
}

/**
 * @param {string} name
 * @param {unknown} value
 */
function receiveGmcp(name, value) {
  const fields = fieldsOf(value);
  switch (name) {
    case "room.info":
      connection.noteSuccess();
      panels.showRoom(fields);
      break;
    case "char.vitals":
      panels.showVitals(fields);
      break;
    case "comm.channel.text":
      panels.showMessage(fields);
      break;
    case "char.resume":
      resumeLine = [fields.name, fields.token].every(isWord) ? `resume ${fields.name} ${fields.token}` : null;
      break;
    case "core.goodbye":
      connection.noteGoodbye(typeof value === "string" ? value : "");
      break;
  }
}

/**
 * @param {unknown} value
 * @returns {boolean}
 */
function isWord(value) {
  return typeof value === "string" && /^\S+$/.test(value);
}

/**
 * @param {string} line
 * @param {boolean} isSecret
 */
function sendLine(line, isSecret) {
  telnet?.sendLine(line);
  transcript.follow();
  if (!isSecret) transcript.echo(line);
}

/**
 * @param {"connecting" | "connected" | "closed"} state
 * @param {string} label
 */
function showStatus(state, label) {
  const status = byId("status", HTMLElement);
  status.dataset.state = state;
  status.textContent = label;
}

function listenToThePage() {
  reconnectButton.addEventListener("click", () => connection.open());
  addEventListener("online", () => connection.hurry());
  document.addEventListener("visibilitychange", () => document.hidden || connection.hurry());
  document.addEventListener("keydown", routeKey);

  // A button that took the focus would close a phone's keyboard, and interrupt typing anywhere.
  for (const button of document.querySelectorAll("button")) {
    button.addEventListener("mousedown", (event) => event.preventDefault());
  }

  // An iPhone's keyboard covers the page instead of shrinking it.
  const viewport = window.visualViewport;
  viewport?.addEventListener("resize", () => {
    if (Math.abs(viewport.scale - 1) > 0.01) return;
    document.body.style.setProperty("--visible-height", `${viewport.height}px`);
    scrollTo(0, 0);
  });
}

/**
 * Typing goes to the command line wherever the focus is, and the page keys there move the transcript.
 * @param {KeyboardEvent} event
 */
function routeKey(event) {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  const isInField = event.target instanceof HTMLInputElement;
  if (isInField && (event.key === "PageUp" || event.key === "PageDown")) {
    event.preventDefault();
    transcript.scrollByPages(event.key === "PageUp" ? -1 : 1);
  } else if (isInField && event.key === "Enter" && !telnet) {
    connection.open();
  } else if (/^\S$/u.test(event.key)) {
    commandLine.focus();
  }
}
