"""From observed differentiation back to migration."""
