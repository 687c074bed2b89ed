/* A Node addon that runs one COBOL program, and sends all that it asks of the world to JavaScript. */
#include <dlfcn.h>
#include <setjmp.h>
#include <signal.h>
#include <stdarg.h>
#include <stdlib.h>
#include <node_api.h>
#include "bridge.h"

int vse_words[WORDS];
unsigned char vse_area[AREA_BYTES];
unsigned char vse_order[256];

static napi_env env;
static napi_value server;
static sigjmp_buf step_end;
static int is_asking, return_code;
static char reason[1024];

/* Above 0, as sigsetjmp gives them. */
enum ending { STOPPED = 1, ABENDED, REFUSED };

static cob_module *current(void) { return cob_get_global_ptr()->cob_current_module; }

int vse_ask(enum request request) {
  napi_handle_scope scope;
  vse_words[REQUEST] = request;
  vse_words[RESULT] = -1;
  vse_words[LINE] = current() ? COB_GET_LINE_NUM(current()->module_stmt) : 0;
  is_asking = 1;
  napi_open_handle_scope(env, &scope);
  napi_call_function(env, server, server, 0, NULL, NULL);
  napi_close_handle_scope(env, scope);
  is_asking = 0;
  if (vse_words[RESULT] < 0) siglongjmp(step_end, REFUSED);
  return vse_words[RESULT];
}

void vse_abend(const char *format, ...) {
  va_list values;
  va_start(values, format);
  vsnprintf(reason, sizeof reason, format, values);
  va_end(values);
  siglongjmp(step_end, ABENDED);
}

void vse_stop_run(const int code) {
  return_code = code;
  siglongjmp(step_end, STOPPED);
}

void vse_fatal_error(const enum cob_fatal_error error) {
  cob_file *file = cob_get_global_ptr()->cob_error_file;
  if (error == COB_FERROR_FILE) vse_abend("FILE STATUS %.2s ON %s, WHICH THE PROGRAM DOES NOT HANDLE", file->file_status, file->select_name);
  cob_fatal_error(error);
}

static int on_error(char *message) { vse_abend("%s", message); }

static void on_crash(int number) {
  /* Node's own frames cannot be jumped over. */
  if (is_asking) _Exit(128 + number);
  vse_abend(number == SIGFPE ? "0C9 FIXED-POINT DIVIDE EXCEPTION" : "0C4 PROTECTION EXCEPTION: IT USED STORAGE THAT IT DOES NOT HAVE");
}

/* Each argument has a place of its own in the area, and comes back if it was changed. */
static int call_routine(int number) {
  const int count = cob_get_global_ptr()->cob_call_params;
  for (int way = 0; way < 2; way++) {
    for (int index = 0; index < count; index++) {
      cob_field *field = current()->cob_procedure_params[index];
      unsigned char *place = vse_area + index * ARGUMENT_BYTES;
      const size_t size = !field || !field->data ? 0 : field->size < ARGUMENT_BYTES ? field->size : ARGUMENT_BYTES;
      if (way == 0) memset(place, 0, ARGUMENT_BYTES);
      if (size && way == 0) memcpy(place, field->data, size);
      if (size && way == 1 && memcmp(field->data, place, size)) memcpy(field->data, place, size);
    }
    vse_words[NUMBER] = number;
    vse_words[LENGTH] = count;
    if (way == 0) vse_ask(ROUTINE);
  }
  return 0;
}

#define ROUTINE_AT(number) static int routine_##number(void) { return call_routine(number); }
ROUTINE_AT(0) ROUTINE_AT(1) ROUTINE_AT(2) ROUTINE_AT(3) ROUTINE_AT(4) ROUTINE_AT(5) ROUTINE_AT(6) ROUTINE_AT(7)
static int (*const routines[])(void) = {routine_0, routine_1, routine_2, routine_3, routine_4, routine_5, routine_6, routine_7};

/* The answer is 0 for none, 1 for a routine of the system, or 2 for a library's path and a program's name. */
static void *resolve(const void *name, size_t length, int is_needed) {
  unsigned char symbol[COB_MINI_BUFF];
  memcpy(vse_area, name, vse_words[LENGTH] = length < ARGUMENT_BYTES ? length : ARGUMENT_BYTES);
  vse_words[OPTION] = is_needed;
  const int answer = vse_ask(RESOLVE);
  if (answer == 1) return routines[vse_words[NUMBER]];
  if (answer == 0) {
    cob_set_exception(COB_EC_PROGRAM_NOT_FOUND);
    return NULL;
  }
  const char *path = (const char *)vse_area;
  void *library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
  cob_encode_program_id(vse_area + strlen(path) + 1, symbol, sizeof symbol - 1, 0);
  void *entry = library ? dlsym(library, (const char *)symbol) : NULL;
  if (!entry) vse_abend("ITS CODE CANNOT BE LOADED: %s", dlerror());
  return entry;
}

void *vse_resolve_cobol(const char *name, const int fold, const int is_needed) { return resolve(name, strlen(name), is_needed); }

void *vse_call_field(const cob_field *name, const struct cob_call_struct *nested, const unsigned int is_needed, const int fold) {
  size_t length = name->size;
  while (length > 0 && name->data[length - 1] == ' ') length--;
  for (; nested && nested->cob_cstr_name; nested++)
    if (strlen(nested->cob_cstr_name) == length && !memcmp(nested->cob_cstr_name, name->data, length)) return nested->cob_cstr_call.funcvoid;
  return resolve(name->data, length, is_needed);
}

static void begin(int switches) {
  static char stack[1 << 16];
  static int (*handler)(char *) = on_error;
  const unsigned char install = 0;
  cob_init(0, NULL);
  for (int number = 0; number < 8; number++) cob_set_switch(number, switches >> (7 - number) & 1);
  cob_get_global_ptr()->cob_call_params = 2;
  cob_sys_error_proc(&install, &handler);
  sigaltstack(&(stack_t){.ss_sp = stack, .ss_size = sizeof stack}, NULL);
  const struct sigaction action = {.sa_handler = on_crash, .sa_flags = SA_ONSTACK};
  const int crashes[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL};
  for (size_t index = 0; index < sizeof crashes / sizeof *crashes; index++) sigaction(crashes[index], &action, NULL);
  signal(SIGPIPE, SIG_IGN);
}

/* The reason, then a line for each active program: its name, file and line. */
static napi_value account(void) {
  char text[4096];
  napi_value result;
  size_t used = snprintf(text, sizeof text, "%s", reason);
  for (cob_module *module = current(); module && used < sizeof text / 2; module = module->next) {
    const char *file = module->module_sources ? module->module_sources[COB_GET_FILE_NUM(module->module_stmt)] : "";
    used += snprintf(text + used, sizeof text - used, "\n%.64s %.64s %u", module->module_name, file, COB_GET_LINE_NUM(module->module_stmt));
  }
  napi_create_string_latin1(env, text, used, &result);
  return result;
}

/* run(server): the words hold the switches and the name's length, and the area the name and then PARM.
   It gives the return code, or the account of an abend. */
static napi_value run(napi_env caller, napi_callback_info call) {
  static unsigned char parm[2 * ARGUMENT_BYTES];
  size_t count = 1;
  napi_value result;
  env = caller;
  napi_get_cb_info(env, call, &count, &server, NULL, NULL);
  memcpy(parm, vse_area + ARGUMENT_BYTES, sizeof parm);
  const int ending = sigsetjmp(step_end, 1);
  if (ending > STOPPED) return account();
  if (!ending) {
    char name[ARGUMENT_BYTES];
    memcpy(name, vse_area, sizeof name);
    begin(vse_words[OPTION]);
    int (*program)(void *) = resolve(name, vse_words[LENGTH], 1);
    cob_get_global_ptr()->cob_call_params = 1;
    return_code = program(parm);
  }
  napi_create_int32(env, return_code, &result);
  return result;
}

static void share(napi_value exports, const char *name, void *bytes, size_t length) {
  napi_value buffer;
  napi_create_external_arraybuffer(env, bytes, length, NULL, NULL, &buffer);
  napi_set_named_property(env, exports, name, buffer);
}

napi_value napi_register_module_v1(napi_env loader, napi_value exports) {
  napi_value function;
  env = loader;
  share(exports, "words", vse_words, sizeof vse_words);
  share(exports, "area", vse_area, sizeof vse_area);
  share(exports, "order", vse_order, sizeof vse_order);
  napi_create_function(env, "run", NAPI_AUTO_LENGTH, run, NULL, &function);
  napi_set_named_property(env, exports, "run", function);
  return exports;
}
