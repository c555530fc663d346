import { writeFileSync } from 'node:fs';
import { generatedFiles } from './files.ts';

for (const [path, contents] of generatedFiles()) writeFileSync(path, contents);
