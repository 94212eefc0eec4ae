export * from '../study/report/shares.js';
