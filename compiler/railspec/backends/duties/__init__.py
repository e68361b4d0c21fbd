"""Plans duties by column generation. It reads only arrays, and knows no crew rule by name."""
