// Starts `mudlark lsp` for .mud files.

const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

/** @type {import("vscode-languageclient/node").LanguageClient | undefined} */
let client;

/** @returns {Promise<void>} */
async function activate() {
  const command = vscode.workspace.getConfiguration("mudlark").get("path", "mudlark");
  const documentSelector = ["file", "untitled"].map((scheme) => ({ scheme, language: "mud" }));
  client = new LanguageClient("mudlark", "Mudlark", { command, args: ["lsp"] }, { documentSelector });
  await client.start();
}

/** @returns {Promise<void>} */
async function deactivate() {
  await client?.stop();
}

module.exports = { activate, deactivate };
