import { editEveryColumn } from './columns.js';

editEveryColumn('SQLite');
