#include <unistd.h>

#include <algorithm>
#include <memory>

#include <fmt/format.h>
#include <libserialport.h>

#include "adapters/links/transports/ports.hpp"

namespace hil::links {
namespace {

std::string link_to(const std::filesystem::path& device, const std::filesystem::path& folder) {
  std::error_code error;
  for (const auto& link : std::filesystem::directory_iterator(folder, error)) {
    if (std::filesystem::canonical(link, error) == device) return link.path();
  }
  return {};
}

PortFacts facts_of(const sp_port* port, const std::filesystem::path& stable_links) {
  PortFacts facts;
  facts.path = sp_get_port_name(port);
  facts.stable_path = link_to(facts.path, stable_links);
  if (const char* description = sp_get_port_description(port)) facts.description = description;
  if (int vendor = 0, product = 0; sp_get_port_usb_vid_pid(port, &vendor, &product) == SP_OK) {
    facts.usb_id = fmt::format("{:04x}:{:04x}", vendor, product);
  }
  if (::access(facts.path.c_str(), R_OK | W_OK) != 0) {
    facts.obstacle = explain_no_permission(facts.path);
  } else if (const std::string users = users_of(facts.path); !users.empty()) {
    facts.obstacle = "in use by " + users;
  }
  return facts;
}

}  // namespace

std::vector<PortFacts> list_ports(const std::filesystem::path& stable_links) {
  sp_port** found = nullptr;
  if (sp_list_ports(&found) != SP_OK) return {};  // As in a container with no /sys.
  const std::unique_ptr<sp_port*, void (*)(sp_port**)> owner(found, sp_free_port_list);
  std::vector<PortFacts> ports;
  for (; *found != nullptr; ++found) ports.push_back(facts_of(*found, stable_links));
  std::ranges::sort(ports, {}, &PortFacts::path);
  return ports;
}

}  // namespace hil::links
