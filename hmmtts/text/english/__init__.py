"""American English: normalising, CMUdict, unknown words, heteronyms and accents."""
