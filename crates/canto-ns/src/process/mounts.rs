//! The calls that change a name space, and those that speak 9P over a descriptor.

use std::future::Future;
use std::rc::Rc;

use crate::dev::tree::Tree;
use crate::ninep::{self, Session};
use crate::space::{Member, Origin, Place, Resolver};
use crate::{Error, Fd, File, MountFlags, NodeRef, OpenMode, Process, Result};

impl Process {
    /// Makes `source` visible at `target`. Returns the mount's positive serial number.
    pub async fn bind(&self, source: &str, target: &str, flags: MountFlags) -> Result<u32> {
        let mut resolver = Resolver::new(self);
        let place = resolver.find(source).await?;
        let Some(point) = resolver.mounted_on(&place) else {
            return self
                .mount_origin(self.origin(&place)?, &[], target, flags)
                .await;
        };
        let (first, rest) = (&point.members[0], &point.members[1..]);
        // Binding must not grant creation where the source's own mount withholds it.
        if flags.0 & MountFlags::CREATE.0 != 0 && !(rest.is_empty() && first.allows_creation()) {
            return Err(Error::BAD_MOUNT);
        }
        self.mount_origin(first.origin.clone(), rest, target, flags)
            .await
    }

    /// Binds a tree that has no path. `label` stands for it in `/prog/n/ns`.
    pub async fn bind_node(
        &self,
        root: NodeRef,
        label: &str,
        target: &str,
        flags: MountFlags,
    ) -> Result<u32> {
        self.mount_origin(
            Origin::new(self.kernel(), root, label.to_owned(), None)?,
            &[],
            target,
            flags,
        )
        .await
    }

    fn origin(&self, place: &Place) -> Result<Rc<Origin>> {
        Origin::new(self.kernel(), place.node.clone(), place.path(), None)
    }

    async fn mount_origin(
        &self,
        first: Rc<Origin>,
        rest: &[Member],
        target: &str,
        flags: MountFlags,
    ) -> Result<u32> {
        flags.validate()?;
        let target = Resolver::new(self).find(target).await?;
        self.namespace()
            .mount(self.kernel(), first, rest, self.origin(&target)?, flags)
    }

    /// Makes `path` exist in this name space, as an empty directory if need be, so that something
    /// can be mounted there. No server is asked to create anything.
    pub async fn make_mount_point(&self, path: &str) -> Result<()> {
        let mut existing = path.trim_end_matches('/');
        let mut missing = Vec::new();
        while !existing.is_empty()
            && self
                .lookup(existing)
                .await
                .is_err_and(|error| error.is_not_found())
        {
            let (parent, name) = existing.rsplit_once('/').unwrap_or((".", existing));
            missing.insert(0, name);
            existing = parent;
        }
        if missing.is_empty() {
            return Ok(());
        }
        let mut tree = Tree::default();
        tree.add_directory(missing.join("/"));
        let root = tree.into_root('/', self.kernel().new_instance());
        self.add_fallback(root, "#/", if existing.is_empty() { "/" } else { existing })
            .await
    }

    /// Binds `tree` after `target`, in which files can then be created as before.
    pub(crate) async fn add_fallback(
        &self,
        tree: NodeRef,
        label: &str,
        target: &str,
    ) -> Result<()> {
        let mut resolver = Resolver::new(self);
        let place = resolver.find(target).await?;
        if resolver.mounted_on(&place).is_none() {
            self.bind(target, target, MountFlags::CREATE).await?;
        }
        self.bind_node(tree, label, target, MountFlags::AFTER)
            .await
            .map(drop)
    }

    /// Undoes the binding or mounting of `source` on `target`, or of everything there.
    pub async fn unmount(&self, source: Option<&str>, target: &str) -> Result<()> {
        let target = Resolver::new(self).find(target).await?.node.id();
        let source = match source.filter(|source| !source.is_empty()) {
            Some(source) => {
                let node = self.lookup(source).await?;
                Some(node.alias(self).map_or(node.id(), |file| file.id()))
            }
            None => None,
        };
        self.namespace().unmount(self.kernel(), target, source)
    }

    /// The 9P session on `connection`, whose version is negotiated at its first use.
    async fn session(&self, connection: &File, size: u32, version: &str) -> Result<Rc<Session>> {
        connection.check_mode(OpenMode::READ_WRITE)?;
        if connection.id().is_dir() {
            return Err(Error::IS_DIRECTORY);
        }
        let session = connection
            .session()
            .get_or_init(|| Session::new(self, connection.node().clone()));
        session.negotiate(size, version).await?;
        Ok(session.clone())
    }

    /// Attaches to the 9P server on `fd` and binds its tree `spec` at `target`.
    pub async fn mount(
        &self,
        fd: Fd,
        auth: Option<Fd>,
        target: &str,
        flags: MountFlags,
        spec: &str,
    ) -> Result<u32> {
        let connection = self.file(fd)?;
        let auth = auth.map(|auth| self.file(auth)).transpose()?;
        let session = self.session(&connection, 0, "").await?;
        let root = ninep::attach(&session, auth.as_ref(), &self.user(), spec).await?;
        let via = Some((connection.id(), spec.to_owned()));
        let origin = Origin::new(self.kernel(), root, connection.path().to_owned(), via)?;
        self.mount_origin(origin, &[], target, flags).await
    }

    /// Negotiates 9P on `fd`; 0 and the empty string ask for the defaults. Returns the message
    /// size and the version that were agreed.
    pub async fn fversion(&self, fd: Fd, size: u32, version: &str) -> Result<(u32, String)> {
        let session = self.session(&self.file(fd)?, size, version).await?;
        Ok((session.message_size(), session.version()))
    }

    /// Opens the file through which the server on `fd` authenticates an attach to `spec`.
    pub async fn fauth(&self, fd: Fd, spec: &str) -> Result<Fd> {
        let session = self.session(&self.file(fd)?, 0, "").await?;
        let node = ninep::authenticate(&session, &self.user(), spec).await?;
        self.fds().install(File::new(
            self.kernel(),
            node,
            "#M".into(),
            OpenMode::READ_WRITE,
            Vec::new(),
        )?)
    }

    /// Serves `directory` on `fd`. With `wait`, until the client hangs up; else in the background.
    pub async fn export(&self, fd: Fd, directory: &str, wait: bool) -> Result<()> {
        let server = self.exporter(self.file(fd)?, directory).await?;
        if wait {
            return server.await;
        }
        // Nobody is left to hear why a background export ended.
        self.kernel().reactor().spawn(async { drop(server.await) });
        Ok(())
    }

    /// A future that serves `directory` on `connection` until the client hangs up.
    pub async fn exporter(
        &self,
        connection: File,
        directory: &str,
    ) -> Result<impl Future<Output = Result<()>> + use<>> {
        connection.check_unmounted()?;
        connection.check_mode(OpenMode::READ_WRITE)?;
        let place = Resolver::new(self).find(directory).await?;
        if !place.node.id().is_dir() {
            return Err(Error::NOT_DIRECTORY);
        }
        // The server must not keep our descriptors open, nor lend them to its client.
        let server = self.spawn(0);
        server.new_fds(&[])?;
        let root = Place::root(Resolver::confining(&server).enter(&place.node)?, "/");
        Ok(ninep::serve(server, connection.node().clone(), root))
    }
}
