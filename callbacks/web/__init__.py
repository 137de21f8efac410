"""The dashboard's server: routes, access, actions and the one Dash callback."""
