// Writes the grammar as the JSON file that VS Code reads.
'use strict';

const fs = require('node:fs');
const path = require('node:path');

const folder = path.join(__dirname, '..', 'out');
fs.mkdirSync(folder, { recursive: true });
fs.writeFileSync(path.join(folder, 'cedille.tmLanguage.json'), JSON.stringify(require('./grammar'), null, 2));
