// `npm start`: sets the checkout up, then becomes `paim demo`, so that signals reach the demo itself.
import './setup.mjs';

// npm runs scripts from the package's root; paths in the arguments are relative to where the user stands.
if (process.env.INIT_CWD) process.chdir(process.env.INIT_CWD);
process.argv.splice(2, 0, 'demo');
await import('../dist/services/cli/main.js');
