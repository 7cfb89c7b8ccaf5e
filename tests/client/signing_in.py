from flexdesk_client import Client


def credentials(world, participant=None, **more):
    wanted = {"name": "Tests", "participant": participant, **more}
    made = world.admin.post("/declarations/v1/credentials", wanted)
    return world.platform.url, made["client_id"], made["client_secret"]


def light_client(world, participant=None, **more):
    return Client(*credentials(world, participant, **more), http=world.admin.http)
