import { editEveryColumn } from './columns.js';

editEveryColumn('PostgreSQL');
