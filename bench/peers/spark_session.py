import os

from pyspark.sql import SparkSession


def local_session():
    """Tuned for one machine: no web interface, and as many shuffle partitions as cores instead of 200."""
    return (
        SparkSession.builder.master("local[*]")
        .config("spark.driver.host", "127.0.0.1")
        .config("spark.driver.bindAddress", "127.0.0.1")
        .config("spark.driver.memory", "2g")
        .config("spark.ui.enabled", False)
        .config("spark.ui.showConsoleProgress", False)
        .config("spark.sql.shuffle.partitions", os.cpu_count())
        .getOrCreate()
    )
