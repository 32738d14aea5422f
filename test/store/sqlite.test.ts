import { storeSuite } from './suite.js';

storeSuite(async () => ({}));
