"""Benchmarks: many models under several configurations, on one machine or a cluster, with a report."""
