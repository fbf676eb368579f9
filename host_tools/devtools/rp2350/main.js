// The other end of pico2.py's pipe. A line in is [method, ...arguments]; a line out is its result.
'use strict';

const readline = require('node:readline');
const { Board } = require('./board');

const board = new Board();

readline.createInterface({ input: process.stdin }).on('line', (line) => {
  const [method, ...values] = JSON.parse(line);
  process.stdout.write(JSON.stringify(board[method](...values) ?? null) + '\n');
});
