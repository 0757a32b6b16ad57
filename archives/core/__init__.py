"""What all stands on: the store, transactions, the log, evidence, jobs, workflows, offices and accounts."""
