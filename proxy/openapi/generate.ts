import { writeFileSync } from 'node:fs';
import { OPENAPI_PATH, openApiText } from './document.ts';

writeFileSync(OPENAPI_PATH, openApiText());
