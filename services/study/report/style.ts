import { Markup } from './html.js';

export const STYLE = new Markup(`<style>
:root { color-scheme: light dark; --page: #fff; --ink: #1b1f24; --faint: #565f6b; --rule: #d7dce2; --bad: #b3261e; --good: #1a7338; }
@media screen and (prefers-color-scheme: dark) {
  :root { --page: #14171b; --ink: #e6e9ed; --faint: #a3adb9; --rule: #39414b; --bad: #ff8a80; --good: #6fd08c; }
}
body { max-width: 68rem; margin: 0 auto; padding: 1.5rem 1rem 4rem; background: var(--page); color: var(--ink); font: 15px/1.5 system-ui, sans-serif; overflow-wrap: anywhere; }
h1 { font-size: 1.7rem; line-height: 1.2; }
h2 { margin: 2.5rem 0 0.5rem; padding-top: 1rem; border-top: 1px solid var(--rule); font-size: 1.2rem; break-after: avoid; }
h3 { margin: 1.5rem 0 0; font-size: 1rem; break-after: avoid; }
.opening { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(26rem, 100%), 1fr)); gap: 0 2.5rem; }
.opening .passed, .opening .failed { margin-top: 0; }
.answer { font-size: 1.1rem; }
.drawing > svg { font-size: 13px; }
.turn { padding-left: 1rem; }
.level { display: inline-block; width: 1.5em; border-radius: 3px; background: #2a9d5533; font-weight: 700; text-align: center; }
.level-D, .level-E { background: #e69f0055; }
.level-F, .saturated { background: #d5332255; }
dd ul { margin: 0; padding-left: 1.1rem; }
p, li, dd { max-width: 50rem; }
dl { display: grid; grid-template-columns: minmax(5rem, 8.5rem) 1fr; gap: 0.2rem 1.2rem; }
dt, small, .note { color: var(--faint); }
dd { margin: 0; }
.passed, .failed { max-width: none; margin: 1rem 0; padding: 0.5rem 1rem; border-left: 5px solid var(--good); background: #8881; }
.failed { border: 3px solid var(--bad); }
.bad { color: var(--bad); font-weight: 700; }
.table { margin: 1.2rem 0; overflow-x: auto; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; overflow-wrap: normal; }
caption, figcaption { padding-bottom: 0.3rem; font-weight: 600; text-align: left; }
th, td { padding: 0.3rem 0.7rem; border-bottom: 1px solid var(--rule); font-weight: 400; text-align: right; }
td { white-space: nowrap; }
th:first-child, thead th { min-width: 4.5em; overflow-wrap: anywhere; }
th:first-child { padding-left: 0; text-align: left; }
thead th { color: var(--faint); font-size: 0.85rem; vertical-align: bottom; }
.figures { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(28rem, 100%), 1fr)); gap: 1.5rem 2.5rem; }
figure { margin: 0; break-inside: avoid; }
figure > svg { width: 100%; font-size: 12px; overflow: visible; }
.legend { display: flex; flex-wrap: wrap; gap: 0 0.9rem; font-size: 0.85rem; }
.legend span { display: inline-flex; align-items: center; gap: 0.2rem; }
@media (width < 70rem) { td { white-space: normal; } }
@page { margin: 15mm; }
@media print {
  body { padding: 0; font-size: 11.5px; }
  * { print-color-adjust: exact; }
  .opening, .figures { grid-template-columns: 1fr 1fr; column-gap: 1.5rem; }
  .answer { font-size: 1.1em; }
  .legend, thead th { font-size: 0.9em; }
  .table { overflow: visible; break-inside: avoid; }
  th, td { padding: 0.2em 0.5em; }
}
</style>`);
