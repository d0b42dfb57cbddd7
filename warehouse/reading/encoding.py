def toml_text(data: bytes) -> str:
    return data.decode("utf-8-sig")
