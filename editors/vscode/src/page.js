// The HTML of the goal panel.
'use strict';

const STYLE = `
  pre { font-family: var(--vscode-editor-font-family); font-size: var(--vscode-editor-font-size); white-space: pre-wrap; }
  h2, p { color: var(--vscode-descriptionForeground); font-size: 1em; }
  b { color: var(--vscode-textLink-foreground); }`;

const escape = (text) => text.replace(/[&<>]/g, (sign) => `&#${sign.charCodeAt(0)};`);

const page = (body) => `<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<style>${STYLE}</style></head><body>${body}</body></html>`;

const remarkPage = (text) => page(`<p>${escape(text)}</p>`);

/** The page for an answer to `ogonek/goals`. */
function goalsPage(answer) {
  if (!answer) return remarkPage('No goal here. Put the cursor on a hole or a tactic.');
  const { goals } = answer;
  if (goals.length === 0) return remarkPage('No goals are left.');
  const section = ({ text }, index) =>
    `<h2>Goal ${index + 1} of ${goals.length}</h2><pre>${escape(text).replace('⊢', '<b>⊢</b>')}</pre>`;
  return page(goals.map(section).join(''));
}

module.exports = { goalsPage, remarkPage };
