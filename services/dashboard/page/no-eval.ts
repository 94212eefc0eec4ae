/** The page's content policy forbids code from text, and Firefox reports even zod's trial of it. Import this first. */
import { config } from 'zod';

config({ jitless: true });
