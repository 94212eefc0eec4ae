export * from '../study/shares.js';
