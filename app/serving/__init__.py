"""What stands between a connection and a computation: keys, limits, queues, logs and metrics."""
