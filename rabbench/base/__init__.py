"""What every other folder uses: errors, validation, text, linear algebra, style and safe files."""
