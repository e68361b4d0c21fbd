// Starts `railspec lsp` for .rail files.
const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;

exports.activate = (context) => {
  const command = vscode.workspace.getConfiguration("railspec").get("command");
  const inputs = vscode.workspace.createFileSystemWatcher("**/*.{rail,csv,tsv,txt,xlsx}");
  context.subscriptions.push(inputs);
  client = new LanguageClient(
    "railspec",
    { command, args: ["lsp"] },
    {
      documentSelector: ["file", "untitled"].map((scheme) => ({ scheme, language: "railspec" })),
      synchronize: { fileEvents: inputs },
    },
  );
  return client.start();
};

exports.deactivate = () => client?.stop();
