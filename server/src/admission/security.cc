#include "admission/security.h"

#include <openssl/ssl.h>

#include "secret_files.h"

namespace spintomo::server {
namespace {

// gRPC would only say that it could not listen.
void check_certificates(const ServerOptions& options) {
  const std::unique_ptr<SSL_CTX, void (*)(SSL_CTX*)> context(SSL_CTX_new(TLS_server_method()), SSL_CTX_free);
  SSL_CTX_set_default_passwd_cb(context.get(), [](char*, int, int, void*) { return 0; });
  const auto refuse = [](const std::string& path, const char* fault) {
    throw InvalidInput(detail::text(path, ": ", fault));
  };
  if (SSL_CTX_use_certificate_chain_file(context.get(), options.tls_cert.c_str()) != 1)
    refuse(options.tls_cert, "it holds no usable PEM certificate");
  if (SSL_CTX_use_PrivateKey_file(context.get(), options.tls_key.c_str(), SSL_FILETYPE_PEM) != 1 ||
      SSL_CTX_check_private_key(context.get()) != 1) {
    refuse(options.tls_key, "it is not the certificate's PEM key, or it has a passphrase");
  }
  if (!options.tls_client_ca.empty() && SSL_CTX_load_verify_file(context.get(), options.tls_client_ca.c_str()) != 1)
    refuse(options.tls_client_ca, "it holds no usable PEM certificate");
}

}  // namespace

std::shared_ptr<grpc::ServerCredentials> credentials_for(const ServerOptions& options) {
  if (options.tls_cert.empty() && options.tls_key.empty() && options.tls_client_ca.empty())
    return grpc::InsecureServerCredentials();
  if (options.tls_cert.empty() || options.tls_key.empty())
    throw InvalidInput("TLS needs both --tls-cert and --tls-key");
  grpc::SslServerCredentialsOptions tls(options.tls_client_ca.empty()
                                            ? GRPC_SSL_DONT_REQUEST_CLIENT_CERTIFICATE
                                            : GRPC_SSL_REQUEST_AND_REQUIRE_CLIENT_CERTIFICATE_AND_VERIFY);
  tls.pem_key_cert_pairs.push_back({detail::read_pem(options.tls_key), detail::read_pem(options.tls_cert)});
  tls.pem_root_certs = detail::read_pem(options.tls_client_ca);
  check_certificates(options);
  return grpc::SslServerCredentials(tls);
}

}  // namespace spintomo::server
