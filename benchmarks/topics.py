"""Topics for a benchmark's peers."""

from aiokafka.admin import AIOKafkaAdminClient, NewTopic

from runtime import kafka
from runtime.settings import Settings
from schemas.topic import Topic


async def scratch_topic(settings: Settings, name: str) -> Topic:
    admin = await kafka.connect(settings, AIOKafkaAdminClient)
    await admin.create_topics([NewTopic(settings.named(name), settings.kafka_partitions, 1)])
    await kafka.close(admin)
    return Topic(name, "", ())
