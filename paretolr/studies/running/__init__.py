"""Running a study's jobs, here or on a cluster, and resuming one that was stopped."""
