import * as core from 'rsad/core';
import { asAsync } from '../support/keys.js';
import plugin from '../support/plugin.js';
import { conformanceSuite } from './suite.js';

plugin(core);
const api = asAsync(core);
conformanceSuite(() => api);
