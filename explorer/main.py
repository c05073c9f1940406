from explorer.app import serve

serve()
