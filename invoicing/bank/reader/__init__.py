"""Bank statements to movements of money. Nothing here touches the database."""
