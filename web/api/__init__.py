"""How a view declares its parameters and answers, and the OpenAPI document made from that."""
