"""What travels: downloads, short links, the report, the replication zip and code snippets."""
