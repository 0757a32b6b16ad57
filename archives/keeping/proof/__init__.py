"""The log's pages and exports, outside timestamps and evidence bundles."""
