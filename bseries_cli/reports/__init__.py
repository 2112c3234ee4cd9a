"""What each command reports, as JSON data and as the blocks of a document."""
