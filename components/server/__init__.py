"""The plumbing: cache, jobs, hosting and routes."""
