"""What is kept on disk: the ledger and the outbox, in one SQLite file."""
