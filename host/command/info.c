/* `info` and `cases` */
#include <string.h>

#include "command/command.h"

void describe_machine(struct call *call) {
  synge_machine machine;
  synge_machine_describe(&machine);
  struct json *json = &call->json;
  const bool cuda = *machine.cuda_architectures;
  json_string(json, "version", synge_version());
  json_string(json, "processor", machine.processor);
  json_string(json, "isa", machine.isa);
  json_string(json, "isas", machine.isas);
  json_integer(json, "threads", machine.threads);
  json_bool(json, "mpi", machine.mpi);
  json_string(json, "cuda_architectures", machine.cuda_architectures);
  json_open(json, "backends", '[');
  json_string(json, NULL, "cpu");
  if (cuda) {
    json_string(json, NULL, "cuda");
  }
  json_close(json, ']');
  text_add(&call->plain, "synge %s\ncpu:  %s, %s, %d threads\nmpi:  %s\ncuda: %s%s\n",
           synge_version(), machine.processor, machine.isa, machine.threads,
           machine.mpi ? "built in" : "not built", cuda ? "built for " : "not built",
           machine.cuda_architectures);
  json_open(json, "devices", '[');
  synge_error why = {""};
  for (int device = 0; cuda && device < MAX(machine.devices, 1); ++device) {
    char name[320] = "";
    const bool usable = synge_device_probe(device, name, sizeof name, &why) == SYNGE_OK;
    if (device < machine.devices) {
      text_add(&call->plain, "gpu %d: %s\n", device, usable ? name : why.message);
      json_open(json, NULL, '{');
      json_bool(json, "usable", usable);
      json_string(json, usable ? "name" : "error", usable ? name : why.message);
      json_close(json, '}');
    }
  }
  json_close(json, ']');
  if (cuda && machine.devices == 0) {
    text_add(&call->plain, "gpu:  none: %s\n", why.message);
    json_string(json, "no_device_reason", why.message);
  }
}

synge_status command_info(struct call *call) {
  json_open(&call->json, NULL, '{');
  describe_machine(call);
  json_close(&call->json, '}');
  return SYNGE_OK;
}

synge_status command_cases(struct call *call) {
  struct json *json = &call->json;
  const char *name = NULL;
  json_open(json, NULL, '{');
  json_open(json, "cases", '[');
  for (int n = 0; synge_shipped_case(n, &name); ++n) {
    if (call->subject && strcmp(name, call->subject) != 0) {
      continue;
    }
    const char *text = synge_shipped_case(n, NULL), *first_line = text + strspn(text, "; ");
    char title[200];
    plain_format(title, sizeof title, "%.*s", (int)strcspn(first_line, "\n"), first_line);
    json_open(json, NULL, '{');
    json_string(json, "name", name);
    json_string(json, "title", title);
    if (call->subject) {
      json_string(json, "text", text);
      text_add(&call->plain, "%s", text);
    } else {
      text_add(&call->plain, "%-18s %s\n", name, title);
    }
    json_close(json, '}');
  }
  if (call->plain.size == 0) {
    return RAISE(&call->error, SYNGE_BAD_INPUT,
                 "no shipped case is called '%s'; `synge cases` lists them", call->subject);
  }
  json_close(json, ']');
  json_close(json, '}');
  return SYNGE_OK;
}
