// The hello route on cpp-httplib: hello_httplib <port>
#include <httplib.h>

int main(int, char **argv) {
  httplib::Server server;
  server.set_tcp_nodelay(true).set_keep_alive_max_count(1000000);
  // A thread serves one connection at a time, so there is one for each of wrk's.
  server.new_task_queue = [] { return new httplib::ThreadPool(32); };
  server.Get("/", [](const auto &, auto &response) { response.set_content("Hello, world", "text/plain"); });
  server.listen("127.0.0.1", std::stoi(argv[1]));
}
