export * from './formats/output.js';
